//! What a script can do with another that it steps. The pipeline provides them.

use std::sync::Arc;

use crate::error::Result;
use crate::search::Solution;

pub trait Strategy {
    fn name(&self) -> String;
    fn step(&self) -> Result<()>;
    fn restart(&self);
    fn welcome(&self, migrant: Arc<Solution>);
    fn best(&self) -> Option<Arc<Solution>>;
    fn stall(&self) -> u64;
    fn is_done(&self) -> bool;
}
