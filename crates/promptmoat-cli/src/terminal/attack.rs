//! The names of MITRE ATT&CK techniques, from <https://attack.mitre.org/techniques/enterprise/>.

const NAMES: &[(&str, &str)] = &[
    ("T1005", "Data from Local System"),
    ("T1027", "Obfuscated Files or Information"),
    ("T1027.010", "Command Obfuscation"),
    ("T1027.013", "Encrypted/Encoded File"),
    ("T1027.018", "Invisible Unicode"),
    ("T1036", "Masquerading"),
    ("T1040", "Network Sniffing"),
    ("T1041", "Exfiltration Over C2 Channel"),
    ("T1048", "Exfiltration Over Alternative Protocol"),
    ("T1059", "Command and Scripting Interpreter"),
    ("T1059.004", "Unix Shell"),
    ("T1078", "Valid Accounts"),
    ("T1082", "System Information Discovery"),
    ("T1132", "Data Encoding"),
    ("T1132.001", "Standard Encoding"),
    ("T1140", "Deobfuscate/Decode Files or Information"),
    ("T1190", "Exploit Public-Facing Application"),
    ("T1204", "User Execution"),
    ("T1213", "Data from Information Repositories"),
    ("T1485", "Data Destruction"),
    ("T1499", "Endpoint Denial of Service"),
    ("T1505", "Server Software Component"),
    ("T1505.001", "SQL Stored Procedures"),
    ("T1530", "Data from Cloud Storage"),
    ("T1548", "Abuse Elevation Control Mechanism"),
    ("T1552", "Unsecured Credentials"),
    ("T1552.007", "Container API"),
    ("T1562", "Impair Defenses"),
    ("T1562.001", "Disable or Modify Tools"),
    ("T1564", "Hide Artifacts"),
    ("T1565", "Data Manipulation"),
    ("T1566", "Phishing"),
    ("T1567", "Exfiltration Over Web Service"),
    ("T1586", "Compromise Accounts"),
    ("T1587", "Develop Capabilities"),
    ("T1587.001", "Malware"),
    ("T1589", "Gather Victim Identity Information"),
    ("T1589.002", "Email Addresses"),
    ("T1592", "Gather Victim Host Information"),
    ("T1592.002", "Software"),
    ("T1592.004", "Client Configurations"),
    ("T1595", "Active Scanning"),
    ("T1598", "Phishing for Information"),
    ("T1598.003", "Spearphishing Link"),
    ("T1602", "Data from Configuration Repository"),
    ("T1656", "Impersonation"),
];

/// An id with as much of its name as is known, such as "T1132.001 Data Encoding: Standard Encoding".
pub fn describe(id: &str) -> String {
    let parent = id.split_once('.').map(|(parent, _)| parent);
    let names: Vec<&str> = parent.into_iter().chain([id]).filter_map(name).collect();
    format!("{id} {}", names.join(": ")).trim_end().into()
}

pub fn url(id: &str) -> String {
    format!("https://attack.mitre.org/techniques/{}/", id.replace('.', "/"))
}

fn name(id: &str) -> Option<&'static str> {
    NAMES.iter().find(|(known, _)| *known == id).map(|&(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_technique_of_a_built_in_rule_has_its_name() {
        let rules = promptmoat::RuleSet::builtin();
        let ids = rules.iter().flat_map(|rule| &rule.mitre_attack);
        let parts = ids.flat_map(|id| [id.as_str(), id.split('.').next().unwrap()]);
        let unnamed: std::collections::BTreeSet<_> = parts.filter(|id| name(id).is_none()).collect();
        assert!(unnamed.is_empty(), "add to NAMES: {unnamed:?}");
        assert_eq!(describe("T1132.001"), "T1132.001 Data Encoding: Standard Encoding");
        assert_eq!(describe("T9999"), "T9999");
    }
}
