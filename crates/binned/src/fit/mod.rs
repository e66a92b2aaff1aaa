mod lanes;
mod layout;
mod sample;
