mod extraction_suite;
mod packs;
mod privacy;
