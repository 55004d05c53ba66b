//! Vote functions for `cmpso-em` and `elect`: how many particles a sub-swarm may nominate.

// The votes fall exponentially with the sub-swarm's stall.
fn decaying(votes, stall, limit) { max(1, round(votes * exp(-stall / limit))) }

// No penalty.
fn equal(votes, stall, limit) { votes }
