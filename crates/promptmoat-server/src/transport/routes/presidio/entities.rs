//! Presidio's names for our types.

use std::collections::BTreeSet;

use promptmoat::{PiiType, Policy};

/// The entities that a policy detects.
pub(super) fn supported(policy: &Policy) -> BTreeSet<String> {
    let privacy = &policy.privacy_guard;
    let built_in = privacy.detect.iter().chain(&privacy.block).map(|&kind| entity(Some(kind), kind.as_str()));
    let custom = privacy.custom_patterns.iter().map(|pattern| {
        // A pattern with the name of a built-in type reports that type.
        entity(pattern.pii_type.or_else(|| pattern.name.parse().ok()), &pattern.name)
    });
    built_in.chain(custom).filter(|_| privacy.enabled).collect()
}

/// The entity of a built-in type, or of the custom pattern with this name. One that Presidio lacks keeps our name.
pub(super) fn entity(kind: Option<PiiType>, name: &str) -> String {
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
