//! A place for what a later layer works out from a value, without knowing its type.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

#[derive(Default)]
pub(crate) struct Cache(OnceLock<Box<dyn Any + Send + Sync + RefUnwindSafe + UnwindSafe>>);

impl Cache {
    /// `None` if it holds something of another type.
    pub(crate) fn get<T: Any + Send + Sync + RefUnwindSafe + UnwindSafe>(
        &self,
        make: impl FnOnce() -> T,
    ) -> Option<&T> {
        let held: &dyn Any = &**self.0.get_or_init(|| Box::new(make()));
        held.downcast_ref()
    }
}

impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache::default()
    }
}

impl std::fmt::Debug for Cache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}
