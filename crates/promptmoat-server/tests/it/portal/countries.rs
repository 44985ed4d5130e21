use std::net::Ipv6Addr;

use promptmoat_server::{Config, Server};
use serde_json::json;

use super::*;

/// A value in the encoding of MaxMind's format, as far as short strings, maps, arrays and small numbers.
fn encode(value: &Value) -> Vec<u8> {
    match value {
        Value::String(text) => [&[2 << 5 | text.len() as u8], text.as_bytes()].concat(),
        Value::Object(fields) => {
            let pairs = fields.iter().flat_map(|(name, value)| match (name.as_str(), value.as_u64()) {
                ("build_epoch", _) => [encode(&json!(name)), vec![0, 9 - 7]].concat(),
                ("node_count", Some(count)) => {
                    [encode(&json!(name)), vec![6 << 5 | 2], (count as u16).to_be_bytes().into()].concat()
                }
                _ => [encode(&json!(name)), encode(value)].concat(),
            });
            [7 << 5 | fields.len() as u8].into_iter().chain(pairs).collect()
        }
        Value::Array(items) => [items.len() as u8, 11 - 7].into_iter().chain(items.iter().flat_map(encode)).collect(),
        number => vec![5 << 5 | 1, number.as_u64().unwrap() as u8],
    }
}

/// A database with 32-bit records. IPv4 networks are given within `::/96`, where the format keeps them.
fn database(networks: &[(&str, u32, Value)]) -> Vec<u8> {
    #[derive(Clone, Copy)]
    enum Record {
        Empty,
        Node(usize),
        Data(usize),
    }
    let (mut nodes, mut data) = (vec![[Record::Empty; 2]], Vec::new());
    for (address, prefix, record) in networks {
        let bit = |depth: u32| (address.parse::<Ipv6Addr>().unwrap().to_bits() >> (127 - depth) & 1) as usize;
        let mut node = 0;
        for depth in 0..prefix - 1 {
            if let Record::Node(next) = nodes[node][bit(depth)] {
                node = next;
            } else {
                nodes[node][bit(depth)] = Record::Node(nodes.len());
                node = nodes.len();
                nodes.push([Record::Empty; 2]);
            }
        }
        nodes[node][bit(prefix - 1)] = Record::Data(data.len());
        data.extend(encode(record));
    }
    let tree = nodes.iter().flatten().flat_map(|record| {
        let value = match *record {
            Record::Empty => nodes.len(),
            Record::Node(node) => node,
            Record::Data(offset) => nodes.len() + 16 + offset,
        };
        (value as u32).to_be_bytes()
    });
    let metadata = encode(&json!({
        "binary_format_major_version": 2, "binary_format_minor_version": 0, "build_epoch": 0, "database_type": "Test",
        "description": {"en": "Invented"}, "ip_version": 6, "languages": ["en"], "node_count": nodes.len(), "record_size": 32,
    }));
    tree.chain([0; 16]).chain(data).chain(*b"\xab\xcd\xefMaxMind.com").chain(metadata).collect()
}

#[tokio::test]
async fn threats_are_counted_by_the_country_of_their_address() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let networks = [
        ("::192.0.2.0", 120, json!({"country": {"iso_code": "DE"}, "registered_country": {"iso_code": "US"}})),
        ("::198.51.100.0", 121, json!({"country": "Brazil", "country_code": "BR"})),
        ("::198.51.100.128", 121, json!({"autonomous_system_number": 7})),
        ("2001:db8::", 32, json!({"registered_country": {"iso_code": "JP"}})),
    ];
    std::fs::write(&file, database(&networks)).unwrap();
    let gateway = Gateway::with_config(json!({"geoip": file.path(), "trusted_proxies": ["127.0.0.1"]})).await;
    for address in ["192.0.2.1", "::ffff:192.0.2.200", "198.51.100.5", "2001:db8::9", "198.51.100.200", "203.0.113.1"] {
        gateway.client.chat(&[BLOCKED]).header("x-forwarded-for", address).send().await;
    }
    gateway.client.post("/v1/scan", json!({"text": "Hello"})).header("x-forwarded-for", "192.0.2.1").send().await;
    assert_eq!(gateway.site.last_event().await["country"], "DE");
    let countries = &read(&gateway.signed_in(AccountRole::Reviewer).await, "analytics/threats").await["countries"];
    assert_eq!(
        (column(countries, "country"), column(countries, "count")),
        (json!(["DE", "BR", "JP", null]), json!([2, 1, 1, 2]))
    );
}

#[tokio::test]
async fn a_file_that_is_no_database_is_explained_at_the_start() {
    let (file, upstream) = (tempfile::NamedTempFile::new().unwrap(), Upstream::start().await);
    let site = Site::new(&upstream, json!({"geoip": file.path()})).await;
    let whole = database(&[("::192.0.2.0", 120, json!({"country": {"iso_code": "DE"}}))]);
    for bytes in [&[][..], b"network,country\n", &whole[..whole.len() - 9], &whole[500..]] {
        std::fs::write(&file, bytes).unwrap();
        let error = Server::bind(Config::load(&site.config_file()).unwrap()).await.err().unwrap();
        assert!(error.to_string().contains("not a MaxMind database"), "{error}");
    }
}
