mod citadel;
mod extraction_suite;
mod packs;
mod privacy;
mod user_rules;
