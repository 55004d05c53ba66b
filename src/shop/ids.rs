//! Indices that cannot be mixed up.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A job's place in the shop's list.
    JobId,
    /// A machine's place in the shop's list.
    MachineId,
    /// An operation's place among all of the shop's, job after job.
    OperationId,
    /// A resource's place in the shop's list.
    ResourceId,
    /// A setup family's place in the shop's list.
    FamilyId
}
