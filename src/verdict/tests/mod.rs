//! Measurements and findings are made up here, so that each decision can be met from both sides.

mod doubts;
mod rulings;
mod scene;
mod tallies;
