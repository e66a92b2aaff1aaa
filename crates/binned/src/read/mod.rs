mod input;
mod node;
mod patch;
mod python_json;
mod syntax;
