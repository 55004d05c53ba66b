//! The native types and functions of scenario scripts.

mod draws;
mod jobs;
mod machines;
mod outcomes;
mod scenarios;
mod values;

use std::cell::RefCell;
use std::rc::Rc;

use super::inquiry::Inquiry;
use crate::script::Api;

/// What the functions of one script share.
pub type Shared = Rc<RefCell<Inquiry>>;

pub fn register(api: &mut Api, inquiry: &Shared, seed: u64) {
    scenarios::register(api, inquiry);
    machines::register(api);
    jobs::register(api);
    outcomes::register(api, inquiry);
    draws::register(api, seed);
}
