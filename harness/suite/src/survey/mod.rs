//! The first stage of a run: finds out what works on this display, so that the cases can stand on it.

mod backgrounds;
mod bauds;
mod brightness;
mod buses;
mod ghosting;
mod lamps;
mod show;
mod stages;
mod timing;

pub(crate) use stages::survey;
pub(crate) use timing::shortest_wait;
