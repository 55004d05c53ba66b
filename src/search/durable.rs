//! What a block leaves in a checkpoint.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Context;

/// A block that can be put away between two steps, and then goes on exactly as it would have.
///
/// It keeps no random stream from one call to the next but draws from the context's, so that a
/// fork with another seed takes another course.
pub trait Durable: Sized {
    /// Logical state, without caches. The names of its fields are a stored format.
    type Saved: Serialize + DeserializeOwned;

    fn save(&self) -> Self::Saved;

    /// The context has the shop of the one in which it was saved.
    fn restore(saved: Self::Saved, context: &Context) -> Self;
}
