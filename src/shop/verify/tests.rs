//! Each rule, broken on its own.
