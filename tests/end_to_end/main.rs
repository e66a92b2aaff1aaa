//! Tests of the `beltcheck` command and the `sim` library, as users reach them.

// Expected values use the standard library, to share nothing with the crates.
#![allow(clippy::disallowed_methods)]

mod audit;
mod batch;
mod binned_study;
mod binomial;
mod calculator;
mod compare;
mod configs;
mod coverage;
#[cfg(unix)]
mod custom;
mod docs;
mod engines;
mod farm;
mod harness;
mod incomplete;
mod layout;
mod nested_toys;
mod nuisance;
mod outside_methods;
#[cfg(unix)]
mod programs;
mod questions;
mod report;
#[cfg(unix)]
mod saved_audits;
mod stored;
mod study;
mod table_forms;
mod table_names;
mod tables;
mod toy_methods;
mod workbooks;
mod workspaces;
