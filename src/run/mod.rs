//! The run folder: the solver writes it, and any number of viewers read it.
