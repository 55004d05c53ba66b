//! Schedules laid out for people.
