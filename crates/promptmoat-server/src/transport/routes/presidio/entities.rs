//! Presidio's names for our types.

use std::collections::{BTreeSet, HashSet};

use promptmoat::{PiiType, Redaction, policy::PrivacyPolicy};

use super::countries::{COUNTRY_ENTITIES, CountryEntity};

/// The entities that a caller asks for.
pub(super) struct Selection {
    /// Empty for all that the policy detects, under their general names.
    names: HashSet<String>,
    countries: Vec<&'static CountryEntity>,
}

impl Selection {
    pub fn new(names: Vec<String>) -> Self {
        let names = HashSet::from_iter(names);
        let countries = COUNTRY_ENTITIES.iter().filter(|entity| names.contains(entity.name)).collect();
        Self { names, countries }
    }

    pub fn includes(&self, entity: &str) -> bool {
        self.names.is_empty() || self.names.contains(entity)
    }

    /// The types that the caller names and the policy does not detect.
    pub fn types_missing_from(&self, policy: &PrivacyPolicy) -> Vec<PiiType> {
        let is_named = |kind: PiiType| {
            self.names.contains(&entity(Some(kind), kind.as_str()))
                || self.countries.iter().any(|entity| entity.kind() == kind)
        };
        let missing = PiiType::ALL.iter().copied().filter(|&kind| !detects(policy, kind));
        missing.filter(|&kind| is_named(kind)).collect()
    }

    /// The name under which a value is reported, or `None` if the caller does not ask for it.
    pub fn name_of(&self, found: &Redaction, value: &str) -> Option<String> {
        let country = found.pii_type.and_then(|kind| self.countries.iter().find(|entity| entity.fits(kind, value)));
        match country {
            Some(country) => Some(country.name.to_owned()),
            None => Some(entity(found.pii_type, &found.kind)).filter(|name| self.includes(name)),
        }
    }
}

/// The entities that a policy detects.
pub(super) fn supported(policy: &PrivacyPolicy) -> BTreeSet<String> {
    let built_in = policy.detect.iter().chain(&policy.block).map(|&kind| entity(Some(kind), kind.as_str()));
    let countries = COUNTRY_ENTITIES.iter().filter(|entity| detects(policy, entity.kind()));
    let countries = countries.map(|entity| entity.name.to_owned());
    let custom = policy.custom_patterns.iter().map(|pattern| {
        // A pattern with the name of a built-in type reports that type.
        entity(pattern.pii_type.or_else(|| pattern.name.parse().ok()), &pattern.name)
    });
    built_in.chain(countries).chain(custom).filter(|_| policy.enabled).collect()
}

fn detects(policy: &PrivacyPolicy, kind: PiiType) -> bool {
    policy.detect.contains(&kind) || policy.block.contains(&kind)
}

/// The entity of a built-in type, or of the custom pattern with this name. One that Presidio lacks keeps our name.
fn entity(kind: Option<PiiType>, name: &str) -> String {
    let theirs = match kind {
        Some(PiiType::Email) => "EMAIL_ADDRESS",
        Some(PiiType::Phone) => "PHONE_NUMBER",
        Some(PiiType::Address) => "LOCATION",
        Some(PiiType::BankAccount) => "US_BANK_NUMBER",
        Some(PiiType::RoutingNumber) => "ABA_ROUTING_NUMBER",
        Some(PiiType::Iban) => "IBAN_CODE",
        Some(PiiType::CryptoAddress) => "CRYPTO",
        Some(PiiType::Ssn) => "US_SSN",
        Some(PiiType::TaxId) => "US_ITIN",
        Some(PiiType::DriversLicense) => "US_DRIVER_LICENSE",
        Some(PiiType::Passport) => "US_PASSPORT",
        Some(PiiType::InsuranceId) => "US_HEALTH_INSURANCE_MEMBER_ID",
        Some(PiiType::MedicareId) => "US_MBI",
        Some(PiiType::PersonName) => "PERSON",
        Some(PiiType::Dob) => "DATE_TIME",
        Some(other) => other.as_str(),
        None => name,
    };
    theirs.to_uppercase().replace(|character: char| !character.is_alphanumeric(), "_")
}
