mod citadel;
mod conversation;
mod extraction_suite;
mod packs;
mod privacy;
mod user_rules;
