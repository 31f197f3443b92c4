//! Measurements and findings are made up here, so that each decision can be met from both sides.

mod fixture;
mod results;
mod tallies;
mod uncertainties;
