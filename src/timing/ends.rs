//! The ends that follow from a list of machines, resources and starts.

use super::timetable::Timetable;
use crate::shop::{Schedule, Shop, ShopFeatures};

impl Schedule {
    /// Gives each placement its end. Each must be on one of its machines, at time 0 or later.
    pub(crate) fn fill_ends(&mut self, shop: &Shop) {
        let mut in_order = self.clone();
        in_order.placements.sort_by_key(|placed| placed.start);
        let extended = ShopFeatures::of(shop).is_extended().then(|| Timetable::of(shop, &in_order));
        for placed in &mut self.placements {
            let (id, machine, start) = (placed.operation, placed.machine, placed.start);
            let end = match &extended {
                Some(timetable) => timetable.worked(shop, id).last().map(|span| span.end),
                None => {
                    shop[id].duration_on(machine).map(|it| shop[machine].calendar.finish(start, it))
                }
            };
            placed.end = shop[id].pin.end.or(end).unwrap_or(start);
        }
    }
}
