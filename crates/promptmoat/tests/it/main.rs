mod extraction_suite;
mod packs;
