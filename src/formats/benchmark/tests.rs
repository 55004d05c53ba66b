//! The layouts, on small texts.
