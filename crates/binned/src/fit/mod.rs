mod lanes;
mod layout;
mod sample;
mod term;

pub(crate) use layout::Layout;
pub(crate) use term::EMPTY_BELOW;
