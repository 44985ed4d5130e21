//! The built-in kinds of personal data, and their names.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Error, Severity};

macro_rules! pii_types {
    ($($(#[$doc:meta])* $variant:ident $name:literal $label:literal,)*) => {
        /// A built-in kind of personal data.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum PiiType { $($(#[$doc])* $variant,)* }

        impl PiiType {
            /// Every type.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            /// The name in policies and reports.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What stands for the type in a placeholder.
            pub(crate) fn placeholder_label(self) -> &'static str {
                match self { $(Self::$variant => $label,)* }
            }
        }
    };
}

pii_types! {
    /// An email address.
    Email "email" "EMAIL",
    /// A telephone or fax number.
    Phone "phone" "PHONE",
    /// A street address, with its city and postcode.
    Address "address" "ADDRESS",
    /// An `@name` or the address of a social profile.
    SocialHandle "social_handle" "SOCIAL_HANDLE",
    /// A payment card number.
    CreditCard "credit_card" "CREDIT_CARD",
    /// A payment card's security code.
    Cvv "cvv" "CVV",
    /// A payment card's expiry date. Also spelled `expiration_date`.
    CardExpiry "card_expiry" "CARD_EXPIRY",
    /// A bank account number.
    BankAccount "bank_account" "ACCOUNT",
    /// A bank's routing number or sort code.
    RoutingNumber "routing_number" "ROUTING_NUMBER",
    /// An international bank account number.
    Iban "iban" "IBAN",
    /// A cryptocurrency wallet address.
    CryptoAddress "crypto_address" "CRYPTO_ADDRESS",
    /// A social security number.
    Ssn "ssn" "SSN",
    /// A taxpayer's number.
    TaxId "tax_id" "TAX_ID",
    /// A driving licence number.
    DriversLicense "drivers_license" "DRIVERS_LICENSE",
    /// A passport number.
    Passport "passport" "PASSPORT",
    /// A national identity or insurance number.
    NationalId "national_id" "NATIONAL_ID",
    /// A patient's record number.
    MedicalRecordNumber "medical_record_number" "MEDICAL_RECORD_NUMBER",
    /// An insurance member or policy number.
    InsuranceId "insurance_id" "INSURANCE_ID",
    /// A Medicare or Medicaid number.
    MedicareId "medicare_id" "MEDICARE_ID",
    /// A person's name. Also spelled `patient_name`.
    PersonName "person_name" "PERSON_NAME",
    /// A date of birth.
    Dob "dob" "DOB",
    /// An IPv4 or IPv6 address.
    IpAddress "ip_address" "IP_ADDRESS",
    /// An API key, token, private key or password.
    Secret "secret" "SECRET",
}

/// Some of the built-in types.
#[derive(Clone, Copy)]
pub(crate) struct TypeSet(u32);

impl PiiType {
    /// Other spellings that a policy may use.
    pub const ALIASES: &'static [(&'static str, Self)] =
        &[("patient_name", Self::PersonName), ("expiration_date", Self::CardExpiry)];

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::spellings().find(|(spelling, _)| *spelling == name).map(|(_, kind)| kind)
    }

    pub(crate) fn sensitivity(self) -> Severity {
        match self {
            Self::Ssn | Self::CreditCard | Self::Cvv | Self::Secret => Severity::Critical,
            Self::Email | Self::Phone | Self::Address | Self::Dob | Self::PersonName => Severity::Medium,
            Self::CardExpiry | Self::RoutingNumber | Self::CryptoAddress => Severity::Medium,
            Self::SocialHandle | Self::IpAddress => Severity::Low,
            _ => Severity::High,
        }
    }

    fn spellings() -> impl Iterator<Item = (&'static str, Self)> {
        Self::ALL.iter().map(|&kind| (kind.as_str(), kind)).chain(Self::ALIASES.iter().copied())
    }
}

impl FromStr for PiiType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::from_name(name).ok_or_else(|| {
            let likeness = |spelling| strsim::jaro_winkler(spelling, &name.to_lowercase());
            let nearest =
                Self::spellings().map(|(spelling, _)| spelling).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            Error::Policy(format!("unknown PII type `{name}`; did you mean `{}`?", nearest.unwrap_or_default()))
        })
    }
}

impl fmt::Display for PiiType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl Serialize for PiiType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for PiiType {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

impl TypeSet {
    pub fn contains(self, kind: PiiType) -> bool {
        self.0 & (1 << kind as u32) != 0
    }
}

impl FromIterator<PiiType> for TypeSet {
    fn from_iter<I: IntoIterator<Item = PiiType>>(kinds: I) -> Self {
        Self(kinds.into_iter().fold(0, |bits, kind| bits | 1 << kind as u32))
    }
}
