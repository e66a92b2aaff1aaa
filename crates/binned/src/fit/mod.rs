mod lanes;
mod layout;
mod sample;
mod objective;
mod step;
mod symmetric;
mod system;
mod term;
mod yields;

pub(crate) use layout::Layout;
pub(crate) use term::EMPTY_BELOW;
