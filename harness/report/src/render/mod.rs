//! A report for people and for other tools. The formats share their wording and their tables, and differ in
//! layout and in how they keep a user's text from becoming markup.

mod drawing;
mod html;
mod junit;
mod markdown;
mod snapshot;
mod tables;
mod terminal;
