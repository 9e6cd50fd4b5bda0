//! Z values as the data of a suite, and back again.
//!
//! A value's form follows its declaration, so both directions take the declared set. Reading also
//! takes any data from outside, such as an implementation's results, and says what does not fit.

mod decode;
mod elements;
mod encode;
mod form;
mod itf;
mod notation;

pub use decode::Decoder;
pub use elements::ElementNames;
pub use encode::Encoder;
pub use form::Form;
pub use itf::to_itf;
pub use notation::{CaseInZ, show};
