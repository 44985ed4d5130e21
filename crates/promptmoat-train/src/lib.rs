//! Trains and evaluates the models that the `promptmoat` engine reads.
