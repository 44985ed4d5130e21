//! Azure OpenAI as an upstream: how its base URL is known, and where each route is under it.

use http::Uri;

pub(crate) const VERSION_PARAMETER: &str = "api-version";
const HOST_SUFFIXES: [&str; 5] = [
    ".openai.azure.com",
    ".cognitiveservices.azure.com",
    ".services.ai.azure.com",
    ".openai.azure.us",
    ".openai.azure.cn",
];
/// The routes that the dated API has under a deployment. The others take its name as `model`.
const DEPLOYMENT_ROUTES: [&str; 5] = ["/chat/completions", "/completions", "/embeddings", "/audio/", "/images/"];
const MAX_NAME_BYTES: usize = 256;

/// An upstream that follows Azure's conventions.
#[derive(Clone)]
pub(crate) struct AzureEndpoint {
    /// Without a deployment or a query.
    base_url: String,
    /// False for the v1 API, whose routes are OpenAI's own.
    has_deployments: bool,
    /// The one that serves every request, if the URL names it.
    pub deployment: Option<String>,
    version: Option<String>,
}

/// The request needs a deployment in its URL, and names none that can stand there.
pub(crate) struct NoDeployment;

impl AzureEndpoint {
    /// `None` unless a checked URL has a version, a deployment or one of Azure's hosts. `/openai/v1` alone does not
    /// tell, since other providers have that path too.
    pub(crate) fn of(base_url: &str, version: Option<&str>) -> Option<Self> {
        let uri: Uri = base_url.parse().ok()?;
        let host = uri.host()?.to_ascii_lowercase();
        let path = uri.path().trim_end_matches('/');
        let deployment = path.split_once("/openai/deployments/").map(|(_, name)| name);
        let deployment = deployment.filter(|name| is_deployment_name(name));
        let is_at_azure =
            HOST_SUFFIXES.iter().any(|suffix| host.ends_with(suffix)) && matches!(path, "" | "/openai" | "/openai/v1");
        if version.is_none() && deployment.is_none() && !is_at_azure {
            return None;
        }
        let base_url = match deployment {
            Some(name) => base_url.strip_suffix(name)?.strip_suffix("/deployments/")?.to_owned(),
            None if path.is_empty() => format!("{base_url}/openai"),
            None => base_url.to_owned(),
        };
        Some(Self {
            has_deployments: base_url.ends_with("/openai"),
            base_url,
            deployment: deployment.map(str::to_owned),
            version: version.map(str::to_owned),
        })
    }

    /// The URL of one of OpenAI's paths, without `/v1`, and the version to ask for there.
    pub(crate) fn locate<'a>(
        &'a self,
        path: &str,
        client_version: Option<&'a str>,
        deployment: impl FnOnce() -> Option<String>,
    ) -> Result<(String, Option<&'a str>), NoDeployment> {
        let base_url = &self.base_url;
        // A client's version counts only for the API that it belongs to.
        let client_version = client_version.filter(|version| is_dated(version) == self.has_deployments);
        let version = client_version.or(self.version.as_deref());
        if !self.has_deployments {
            return Ok((format!("{base_url}{path}"), version));
        }
        if !version.is_some_and(is_dated) {
            return Ok((format!("{base_url}/v1{path}"), version));
        }
        if !is_deployment_route(path) {
            return Ok((format!("{base_url}{path}"), version));
        }
        let name = deployment().filter(|name| is_deployment_name(name)).ok_or(NoDeployment)?;
        Ok((format!("{base_url}/deployments/{name}{path}"), version))
    }
}

/// Whether a request to one of OpenAI's paths, without `/v1`, names the model that is to answer it.
pub(crate) fn takes_a_model(path: &str) -> bool {
    is_deployment_route(path) || matches!(path, "/responses" | "/responses/compact" | "/responses/input_tokens")
}

/// Whether a name is one segment of a path to any server, however often that decodes it.
pub(crate) fn is_deployment_name(name: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte);
    (1..=MAX_NAME_BYTES).contains(&name.len()) && !name.starts_with('.') && name.bytes().all(is_plain)
}

/// The version in a query or in one of its parameters, if it has nothing else.
pub(crate) fn version_in(query: &str) -> Option<&str> {
    query.strip_prefix(VERSION_PARAMETER)?.strip_prefix('=').filter(|version| is_deployment_name(version))
}

fn is_deployment_route(path: &str) -> bool {
    DEPLOYMENT_ROUTES.iter().any(|route| path.starts_with(route))
}

fn is_dated(version: &str) -> bool {
    version.starts_with(|first: char| first.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use crate::domain::upstream::Upstream;

    fn located(url: &str, path: &str, client_version: Option<&str>) -> Option<String> {
        let azure = Upstream::new(url, None).unwrap().azure?;
        let deployment = || azure.deployment.clone().or(Some("m".into()));
        let (url, version) = azure.locate(path, client_version, deployment).ok()?;
        Some(format!("{url} {}", version.unwrap_or("-")))
    }

    #[test]
    fn each_form_of_the_base_url_finds_its_routes() {
        const HOST: &str = "https://acme.openai.azure.com";
        for (base, path, client_version, expected) in [
            ("/", "/embeddings", None, "/openai/v1/embeddings -"),
            ("", "/embeddings", Some("2025-01-01"), "/openai/deployments/m/embeddings 2025-01-01"),
            ("/?api-version=2024-10-21", "/embeddings", Some("preview"), "/openai/deployments/m/embeddings 2024-10-21"),
            ("/openai?api-version=2024-10-21", "/responses", Some("2025-01-01"), "/openai/responses 2025-01-01"),
            (
                "/openai/deployments/d?api-version=2024-10-21",
                "/completions",
                None,
                "/openai/deployments/d/completions 2024-10-21",
            ),
            ("/openai/v1/", "/embeddings", Some("2025-01-01"), "/openai/v1/embeddings -"),
            ("/openai/v1", "/responses", Some("preview"), "/openai/v1/responses preview"),
        ] {
            assert_eq!(located(&format!("{HOST}{base}"), path, client_version), Some(format!("{HOST}{expected}")));
        }
    }

    #[test]
    fn other_providers_are_not_taken_for_azure() {
        for url in [
            "https://llm.example.com/openai/v1",
            "https://llm.example.com/v1beta/openai",
            "https://openai.azure.com.example.org",
        ] {
            assert_eq!(located(url, "/embeddings", Some("2025-01-01")), None);
        }
        for query in ["?key=1", "?api-version=", "?api-version=1&api-key=x", "?api-version=1#a", "?"] {
            assert!(Upstream::new(&format!("https://llm.example.com{query}"), None).is_err(), "{query}");
        }
    }
}
