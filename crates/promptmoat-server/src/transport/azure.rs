//! Serves Azure OpenAI's paths, by turning them into OpenAI's before a request is routed.

use hyper::{Request, Uri};

use crate::domain::azure::is_deployment_name;

/// Marks a request that came on one of Azure's paths.
#[derive(Clone)]
pub(crate) struct AzurePath {
    pub deployment: Option<String>,
}

/// Moves a request under `/openai`, `/openai/v1` or a deployment to the same path under `/v1`.
pub(super) fn map_path<B>(request: &mut Request<B>) {
    if let Some((uri, azure)) = mapped(request.uri()) {
        *request.uri_mut() = uri;
        request.extensions_mut().insert(azure);
    }
}

fn mapped(uri: &Uri) -> Option<(Uri, AzurePath)> {
    let path = uri.path().strip_prefix("/openai/")?;
    let path = path.strip_prefix("v1/").unwrap_or(path);
    let (deployment, path) = match path.strip_prefix("deployments/") {
        Some(rest) => {
            let (name, path) = rest.split_once('/')?;
            (Some(deployment_name(name)?), path)
        }
        None => (None, path),
    };
    let mapped = uri.query().map_or_else(|| format!("/v1/{path}"), |query| format!("/v1/{path}?{query}"));
    Some((mapped.parse().ok()?, AzurePath { deployment }))
}

/// The name may stand for the model of another upstream, such as `org/model:8b`, which the SDK escapes.
fn deployment_name(segment: &str) -> Option<String> {
    let escapes = [("%2F", "/"), ("%2f", "/"), ("%3A", ":"), ("%3a", ":")];
    let name = escapes.iter().fold(segment.to_owned(), |name, (escape, character)| name.replace(escape, character));
    name.split('/').all(is_deployment_name).then_some(name)
}
