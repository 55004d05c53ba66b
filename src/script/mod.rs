//! The Rhai engine, expressions, and the blocks as scripts see them.
