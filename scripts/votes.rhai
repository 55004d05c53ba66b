//! Vote functions for `cmpso-em` and `elect`: how many particles a sub-swarm may nominate.

// An exponential penalty in the sub-swarm's own stall.
fn decaying(votes, stall, limit) { max(1, round(votes * exp(-stall / limit))) }

// No penalty.
fn equal(votes, stall, limit) { votes }
