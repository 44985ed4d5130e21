//! The numbers and codes that identify someone, as data. A new one is a row here and its examples in the tests.

use std::ops::RangeInclusive;

use super::checksum;
use crate::PiiType::{self, *};

/// A value with a fixed form. Near its label, the form is enough.
pub struct Format {
    pub kind: PiiType,
    /// With spaces between them. `9` is a digit, `A` a letter, `X` either, and `_` any separator.
    pub shapes: &'static str,
    pub validate: fn(&[u8]) -> bool,
    pub without_label: Needs,
}

/// What a value needs when no label is near. A record is a run of personal data, such as a row of a table.
#[derive(Clone, Copy)]
pub enum Needs {
    Nothing,
    Valid,
    ValidOrRecord,
    ValidAndRecord,
    Label,
}

/// A value of any form, which only its label gives away.
pub struct Labelled {
    pub kind: PiiType,
    /// The fewest digits, and the count of letters and digits, just after a clear label.
    pub loose: (usize, RangeInclusive<usize>),
    /// The same after a weak label, or further from a clear one.
    pub typical: (usize, RangeInclusive<usize>),
    /// Beginnings that make a code its own label, as in `MRN-0048392`.
    pub prefixes: &'static str,
}

const fn format(kind: PiiType, shapes: &'static str, validate: fn(&[u8]) -> bool, without_label: Needs) -> Format {
    Format { kind, shapes, validate, without_label }
}

pub const FORMATS: &[Format] = &[
    format(
        CreditCard,
        "9999_9999_9999_9999 9999_999999_99999 9999_9999_9999_999",
        checksum::card,
        Needs::ValidOrRecord,
    ),
    format(CreditCard, "9999999999999999 999999999999999", checksum::card, Needs::ValidOrRecord),
    format(
        CreditCard,
        "9999_9999_9999_9999_999 9999_999999_9999 9999_9999_9999_99 9999_9999_9999_9",
        checksum::card,
        Needs::Valid,
    ),
    format(
        CreditCard,
        "9999999999999 99999999999999 99999999999999999 999999999999999999",
        checksum::card,
        Needs::Valid,
    ),
    format(CreditCard, "9999999999999999999 99999999_99999999 999999_9999999999999", checksum::card, Needs::Valid),
    format(RoutingNumber, "999999999", checksum::aba, Needs::ValidAndRecord),
    format(RoutingNumber, "99_99_99 999_999 99999_999 AAAA9XXXXXX", checksum::none, Needs::Label),
    format(Ssn, "999-99-9999", checksum::ssn_parts, Needs::Valid),
    format(Ssn, "999_99_9999", checksum::ssn, Needs::ValidOrRecord),
    // United Kingdom: National Insurance and NHS numbers, and the driving licence.
    format(NationalId, "AA999999A", checksum::uk_nino, Needs::ValidOrRecord),
    format(NationalId, "AA_99_99_99_A AA_999999_A", checksum::uk_nino, Needs::Nothing),
    format(MedicalRecordNumber, "999_999_9999 9999999999", checksum::uk_nhs, Needs::Label),
    format(DriversLicense, "AXXXX999999AX9AA AXXXX_999999_AX9AA", checksum::none, Needs::Nothing),
    // Canada: the Social Insurance Number.
    format(NationalId, "999_999_999", checksum::canada_sin, Needs::ValidOrRecord),
    // Germany: the tax id, the identity card and the pension insurance number.
    format(TaxId, "99_999_999_999 99999999999", checksum::germany_tax_id, Needs::ValidAndRecord),
    format(NationalId, "AXXXXXXXX9", checksum::germany_id_card, Needs::ValidAndRecord),
    format(NationalId, "99_999999_A_999", checksum::none, Needs::Nothing),
    // France: the social security number.
    format(NationalId, "9_99_99_9X_999_999_99 9999999999999_99 999999X99999999", checksum::france_nir, Needs::Valid),
    // Spain: the DNI and NIE.
    format(NationalId, "99999999A 99999999-A 99.999.999-A A9999999A A-9999999-A", checksum::spain_dni, Needs::Valid),
    // Italy: the fiscal code.
    format(TaxId, "AAAAAA99A99A999A AAA_AAA_99A99_A999A", checksum::italy_fiscal_code, Needs::Nothing),
    format(TaxId, "AAAAAAXXAXXAXXXA", checksum::italy_fiscal_code, Needs::Label),
    // Brazil: the CPF and CNPJ.
    format(TaxId, "999.999.999-99", checksum::brazil_cpf, Needs::Nothing),
    format(TaxId, "99999999999 999999999-99", checksum::brazil_cpf, Needs::ValidAndRecord),
    format(TaxId, "99.999.999/9999-99", checksum::brazil_cnpj, Needs::Valid),
    // India: Aadhaar and the PAN.
    format(NationalId, "9999_9999_9999", checksum::india_aadhaar, Needs::Valid),
    format(NationalId, "999999999999", checksum::india_aadhaar, Needs::ValidAndRecord),
    format(TaxId, "AAAAA9999A", checksum::india_pan, Needs::Valid),
    // China: the resident identity card.
    format(NationalId, "99999999999999999X 999999_99999999_999X", checksum::china_resident_id, Needs::Valid),
    // Mexico's CURP, and Switzerland's AHV number.
    format(NationalId, "AAAA999999AAAAAAX9 999.9999.9999.99", checksum::none, Needs::Nothing),
    format(MedicareId, "9AX9AX9AA99 9AX9_AX9_AA99", checksum::medicare_mbi, Needs::Valid),
];

pub const LABELLED: &[Labelled] = &[
    Labelled { kind: CreditCard, loose: (8, 12..=20), typical: (12, 12..=19), prefixes: "" },
    Labelled { kind: BankAccount, loose: (5, 5..=34), typical: (7, 7..=20), prefixes: "ACCT ACC" },
    Labelled { kind: RoutingNumber, loose: (6, 6..=12), typical: (9, 9..=9), prefixes: "" },
    Labelled { kind: Iban, loose: (6, 12..=34), typical: (10, 15..=34), prefixes: "" },
    Labelled { kind: Ssn, loose: (6, 7..=16), typical: (6, 9..=13), prefixes: "SSN" },
    Labelled { kind: TaxId, loose: (4, 7..=20), typical: (7, 9..=15), prefixes: "TAX TIN EIN CPF" },
    Labelled { kind: DriversLicense, loose: (3, 5..=20), typical: (5, 7..=18), prefixes: "DL" },
    Labelled { kind: Passport, loose: (2, 6..=14), typical: (6, 7..=10), prefixes: "" },
    Labelled { kind: NationalId, loose: (2, 6..=20), typical: (6, 8..=18), prefixes: "NID DNI" },
    Labelled { kind: MedicalRecordNumber, loose: (3, 4..=24), typical: (5, 6..=16), prefixes: "MRN MED MR" },
    Labelled { kind: InsuranceId, loose: (3, 5..=24), typical: (5, 7..=20), prefixes: "INS POL HPBN" },
    Labelled { kind: MedicareId, loose: (3, 7..=16), typical: (5, 8..=14), prefixes: "" },
];
