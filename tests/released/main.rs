//! Programs written against release 0.1.0 must still compile and work.

macro_rules! is {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        check::<$type>();
    }};
}

mod setlog_api;
mod zedgen_api;
mod zparse_api;

const _: fn() -> std::process::ExitCode = zedgen::main;

/// Stands for an argument, in a function that is compiled and never called.
fn any<T>() -> T {
    unreachable!()
}
