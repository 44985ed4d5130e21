//! Reads an operation off a handler's signature.

use axum::{
    Json,
    body::Body,
    extract::{Path, Request, State},
    response::Response,
};
use hyper::{HeaderMap, header::HeaderName};
use schemars::JsonSchema;

use super::Operation;

/// What an argument or the result of a handler says about its route. By default, nothing.
pub(crate) trait Describe {
    fn describe(operation: Operation) -> Operation {
        operation
    }
}

/// A handler whose arguments and result all implement [`Describe`].
pub(crate) trait Signature<Arguments> {
    fn describe(operation: Operation) -> Operation;
}

impl<T: JsonSchema> Describe for Json<T> {
    fn describe(operation: Operation) -> Operation {
        operation.gives::<T>(200, "Done.")
    }
}

impl<T: Describe, E: Describe> Describe for Result<T, E> {
    fn describe(operation: Operation) -> Operation {
        E::describe(T::describe(operation))
    }
}

/// An answer with headers.
impl<T: Describe, V, const N: usize> Describe for ([(HeaderName, V); N], T) {
    fn describe(operation: Operation) -> Operation {
        T::describe(operation)
    }
}

// The parameters of a path are read from its template, which has their names.
impl<T> Describe for Path<T> {}
impl<T> Describe for State<T> {}
impl Describe for Body {}
impl Describe for HeaderMap {}
impl Describe for Request {}
impl Describe for Response {}
impl Describe for &'static str {}

macro_rules! impl_signature {
    ($($argument:ident),*) => {
        impl<F, R, $($argument: Describe),*> Signature<($($argument,)*)> for F
        where
            F: FnOnce($($argument),*) -> R,
            R: Future<Output: Describe>,
        {
            fn describe(operation: Operation) -> Operation {
                $(let operation = $argument::describe(operation);)*
                R::Output::describe(operation)
            }
        }
    };
}

impl_signature!();
impl_signature!(A);
impl_signature!(A, B);
impl_signature!(A, B, C);
impl_signature!(A, B, C, D);
impl_signature!(A, B, C, D, E);
