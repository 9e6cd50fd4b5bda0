//! A round-robin scheduler for one processor. It implements `specs/scheduler.zed`.

use std::collections::{BTreeSet, VecDeque};

const MAX_PROCESSES: usize = 4;
const QUANTUM: u64 = 3;

pub type Pid = String;

/// Why the scheduler did nothing.
#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    Duplicate,
    TableFull,
    Busy,
    Idle,
    NothingReady,
    NotBlocked,
}

#[derive(Debug, Default)]
pub struct Scheduler {
    pub running: Option<Pid>,
    pub ready: VecDeque<Pid>,
    pub blocked: BTreeSet<Pid>,
    /// The ticks that the running process has had.
    pub used: u64,
}

impl Scheduler {
    pub fn processes(&self) -> impl Iterator<Item = &Pid> {
        self.running.iter().chain(&self.ready).chain(&self.blocked)
    }

    pub fn spawn(&mut self, pid: Pid) -> Result<(), Refusal> {
        if self.processes().any(|known| *known == pid) {
            return Err(Refusal::Duplicate);
        }
        if self.processes().count() >= MAX_PROCESSES {
            return Err(Refusal::TableFull);
        }
        self.ready.push_back(pid);
        Ok(())
    }

    pub fn dispatch(&mut self) -> Result<&Pid, Refusal> {
        if self.running.is_some() {
            return Err(Refusal::Busy);
        }
        let next = self.ready.pop_front().ok_or(Refusal::NothingReady)?;
        Ok(self.running.insert(next))
    }

    pub fn tick(&mut self) -> Result<(), Refusal> {
        if self.running.is_none() {
            return Err(Refusal::Idle);
        }
        self.used += 1;
        if self.used == QUANTUM {
            let preempted = self.vacate()?;
            self.ready.push_back(preempted);
        }
        Ok(())
    }

    pub fn block(&mut self) -> Result<(), Refusal> {
        let pid = self.vacate()?;
        self.blocked.insert(pid);
        Ok(())
    }

    pub fn exit(&mut self) -> Result<(), Refusal> {
        self.vacate().map(drop)
    }

    pub fn wake(&mut self, pid: &Pid) -> Result<(), Refusal> {
        let pid = self.blocked.take(pid).ok_or(Refusal::NotBlocked)?;
        self.ready.push_back(pid);
        Ok(())
    }

    fn vacate(&mut self) -> Result<Pid, Refusal> {
        let pid = self.running.take().ok_or(Refusal::Idle)?;
        self.used = 0;
        Ok(pid)
    }
}
