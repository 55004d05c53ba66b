//! Reading and writing shops and schedules, a file per format.
