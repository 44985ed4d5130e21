//! Presidio's entities for one country's numbers, told apart by the form of a value that Privacy Guard has found.
//!
//! Checksums play no part. Privacy Guard has already decided that the value is personal, and a mistyped number must not
//! go unreported for want of a name.

use promptmoat::PiiType::{self, *};

/// One country's kind of number.
pub(super) struct CountryEntity {
    pub name: &'static str,
    /// The type that it belongs to, and then others that a label may give it.
    kinds: &'static [PiiType],
    /// Its letters and digits, with spaces between the forms. `#` is a digit, `@` a letter and `?` either.
    shapes: &'static str,
}

/// Of several that a caller names and a value fits, the first is reported.
pub(super) const COUNTRY_ENTITIES: &[CountryEntity] = &[
    entity("US_SSN", &[Ssn], "#########"),
    entity("US_ITIN", &[TaxId, Ssn], "9########"),
    entity("US_PROVIDER_TAX_ID", &[TaxId], "#########"),
    entity("US_PASSPORT", &[Passport], "######### @########"),
    entity("AU_ABN", &[TaxId], "###########"),
    entity("AU_MEDICARE", &[MedicareId], "########## ###########"),
    entity("AU_TFN", &[TaxId], "######## #########"),
    entity("CA_SIN", &[NationalId], "#########"),
    entity("DE_FUEHRERSCHEIN", &[DriversLicense], "???????????"),
    entity("DE_HEALTH_INSURANCE", &[InsuranceId], "@#########"),
    entity("DE_ID_CARD", &[NationalId], "@???????? @????????#"),
    entity("DE_PASSPORT", &[Passport], "C???????? F???????? G???????? H???????? J???????? K????????"),
    entity("DE_SOCIAL_SECURITY", &[NationalId, Ssn, InsuranceId], "########@###"),
    entity("DE_TAX_ID", &[TaxId], "###########"),
    entity("DE_TAX_NUMBER", &[TaxId], "########## ########### #############"),
    entity("DE_VAT_ID", &[TaxId], "DE#########"),
    entity("ES_NIE", &[NationalId, TaxId], "X#######@ Y#######@ Z#######@"),
    entity("ES_NIF", &[NationalId, TaxId], "#######@ ########@"),
    entity("ES_PASSPORT", &[Passport], "@@@######"),
    entity("FI_PERSONAL_IDENTITY_CODE", &[NationalId, Ssn], "#########? ######@###?"),
    entity("IN_AADHAAR", &[NationalId], "############"),
    entity("IN_GSTIN", &[TaxId], "##???????????Z?"),
    entity("IN_PAN", &[TaxId, NationalId], "@@@@@####@"),
    entity("IN_PASSPORT", &[Passport], "@#######"),
    entity("IN_VOTER", &[NationalId], "@@@#######"),
    entity("IT_DRIVER_LICENSE", &[DriversLicense], "@@#######@ U1???????@"),
    entity("IT_FISCAL_CODE", &[TaxId, NationalId], "@@@@@@??@??@???@"),
    entity("IT_IDENTITY_CARD", &[NationalId], "@@####### #######@@ @@#####@@"),
    entity("IT_PASSPORT", &[Passport], "@@#######"),
    entity("IT_VAT_CODE", &[TaxId], "########### IT###########"),
    entity("KR_BRN", &[TaxId], "##########"),
    entity("KR_DRIVER_LICENSE", &[DriversLicense], "############"),
    entity("KR_FRN", &[NationalId], "######5###### ######6###### ######7###### ######8######"),
    entity("KR_PASSPORT", &[Passport], "@###@#### @########"),
    entity("KR_RRN", &[NationalId], "######1###### ######2###### ######3###### ######4######"),
    entity("NG_NIN", &[NationalId], "###########"),
    entity("PH_PASSPORT", &[Passport], "@#######@ @@#######"),
    entity("PH_TIN", &[TaxId], "######### ############"),
    entity("PH_UMID", &[NationalId], "############"),
    entity("PL_PESEL", &[NationalId], "###########"),
    entity("SE_PERSONNUMMER", &[NationalId, Ssn], "########## ############"),
    entity("SG_NRIC_FIN", &[NationalId], "S#######@ T#######@ F#######@ G#######@ M#######@"),
    entity("TH_TNIN", &[NationalId], "#############"),
    entity("TR_NATIONAL_ID", &[NationalId], "###########"),
    entity("UK_DRIVING_LICENCE", &[DriversLicense], "@????######???@@"),
    entity("UK_NHS", &[MedicalRecordNumber], "##########"),
    entity("UK_NINO", &[NationalId, Ssn, InsuranceId], "@@######@"),
    entity("UK_PASSPORT", &[Passport], "######### @@#######"),
    entity("ZA_DRIVER_LICENSE", &[DriversLicense], "######??????"),
    entity("ZA_ID_NUMBER", &[NationalId], "#############"),
    entity("ZA_INCOME_TAX_NUMBER", &[TaxId], "0######### 1######### 2######### 3######### 9#########"),
    entity("ZA_MOBILE_NUMBER", &[Phone], "276######## 277######## 278######## 06######## 07######## 08########"),
    entity("ZA_PASSPORT", &[Passport], "A######## D######## M######## T########"),
    entity("ZA_TELEPHONE_NUMBER", &[Phone], "27######### 0#########"),
    entity("ZA_VAT_NUMBER", &[TaxId], "4#########"),
];

impl CountryEntity {
    pub fn kind(&self) -> PiiType {
        self.kinds[0]
    }

    pub fn fits(&self, kind: PiiType, value: &str) -> bool {
        self.kinds.contains(&kind) && self.shapes.split(' ').any(|shape| has_shape(value, shape))
    }
}

const fn entity(name: &'static str, kinds: &'static [PiiType], shapes: &'static str) -> CountryEntity {
    CountryEntity { name, kinds, shapes }
}

fn has_shape(value: &str, shape: &str) -> bool {
    let mut characters = value.chars().filter(|character| character.is_alphanumeric());
    let begins_so = shape.chars().all(|wanted| {
        characters.next().is_some_and(|character| match wanted {
            '#' => character.is_numeric(),
            '@' => character.is_alphabetic(),
            '?' => true,
            literal => character.eq_ignore_ascii_case(&literal),
        })
    });
    begins_so && characters.next().is_none()
}
