//! The words that say what a value is.
//!
//! Phrases have commas between them. Case, accents, plurals and what joins the words do not matter: "date of birth" is
//! also `dateOfBirth`, `DATE_OF_BIRTH` and `dateofbirth`.

use super::{
    PiiType::*,
    vocabulary::{
        Cue::{self, *},
        Strength::{self, *},
    },
};

pub const LABELS: &[(Cue, Strength, &str)] = &[
    (Type(Email), Clear, "email, e mail, mail, correo, courriel"),
    (Type(Email), Hint, "write to, send to"),
    (
        Type(Phone),
        Clear,
        "phone, telephone, tel, fax, facsimile, cellphone, ph0ne, msisdn, whatsapp, landline, hotline, \
        helpline, pager, callback, contact number, contact no, telefon, telefono, telefone, telefoon, telefonnummer, \
        telefoonnummer, rufnummer, handynummer, celular, cellulare, movil, телефон, тел, 电话, 電話, 手机, 手機, 携帯, 传真, \
        전화, 휴대폰, 연락처",
    ),
    (
        Type(Phone),
        Hint,
        "call, calling, called, dial, ring, text me, text us, sms, reach, reached, reachable, contact, \
        contacted, mobile, cell, voicemail, my number, his number, her number, their number, our number, your number, \
        new number, toll free, appelez, llame, llamar, anrufen",
    ),
    (Type(Phone), Weak, "ph, mob, text, texted, office, desk, home, work, direct, line, portable, handy"),
    (
        Type(SocialHandle),
        Clear,
        "twitter, instagram, insta, ig, tiktok, snapchat, telegram, discord, wechat, skype, venmo, \
        facebook, linkedin, reddit, social handle, social media handle, 微信",
    ),
    (
        Type(CreditCard),
        Clear,
        "credit card, debit card, payment card, bank card, card number, card no, card num, ccn, \
        cc number, cc num, mastercard, amex, american express, maestro, unionpay, jcb, diners, kreditkarte, \
        kreditkartennummer, kartennummer, carte bancaire, carte de credit, tarjeta, cartao, carta di credito, \
        номер карты, 信用卡, 银行卡, 卡号, カード番号, 카드",
    ),
    (Type(CreditCard), Hint, "card, cc, visa, discover, charge, charged, pay with, paid with, payment, carte"),
    (
        Type(Cvv),
        Clear,
        "cvv, cvc, cvv2, cvc2, cvn, ccv, card verification, card security, security code, \
        cryptogramme, prufnummer, 安全码, セキュリティコード",
    ),
    (Type(Cvv), Weak, "cid, csc, on the back"),
    (
        Type(CardExpiry),
        Clear,
        "exp, expiry, expires, expire, expiring, expired, expiration, expiry date, expiration date, \
        exp date, exp month, exp year, expiry month, expiry year, expiration month, expiration year, valid thru, \
        valid through, valid until, good thru, gultig bis, vencimiento, validade, scadenza, 有效期, 有効期限",
    ),
    (
        Type(BankAccount),
        Clear,
        "bank account, account number, account no, account num, acct number, acct no, \
        checking account, savings account, current account, bban, clabe, kontonummer, numero de compte, \
        numero de cuenta, cuenta bancaria, conto corrente, conta corrente, rekeningnummer, 银行账号, 银行账户, 口座番号, 계좌",
    ),
    (Type(BankAccount), Hint, "account, acct"),
    (Type(BankAccount), Weak, "acc, a/c, account id, checking, savings, konto, compte, cuenta, conta, 账号, 账户"),
    (
        Type(RoutingNumber),
        Clear,
        "routing, aba, rtn, routing transit, transit number, sort code, bsb, ifsc, blz, bankleitzahl",
    ),
    (Type(Iban), Clear, "iban, international bank account"),
    (
        Type(CryptoAddress),
        Clear,
        "wallet, bitcoin, btc, ethereum, eth, litecoin, ltc, dogecoin, solana, monero, usdt, crypto",
    ),
    (
        Type(Ssn),
        Clear,
        "ssn, ssan, social security, soc sec, social number, social num, socialnum, ss number, ss no, ssno, \
        seguro social, seguridad social, securite sociale, sozialversicherungsnummer",
    ),
    (Type(Ssn), Weak, "ss, social"),
    (
        Type(TaxId),
        Clear,
        "tax id, taxid, tax number, tax no, tax num, tax identification, tax identifier, taxpayer, tax payer, \
        tax file, tax reference, tax code, fein, itin, employer identification, utr, tfn, vat id, vat number, vat no, \
        vat reg, vat registration, gstin, pan card, permanent account number, steuer, steuer id, steuernummer, \
        steueridentifikationsnummer, identifikationsnummer, idnr, ust idnr, numero fiscal, nif, cif, codice fiscale, \
        partita iva, cpf, cnpj, cuit, cuil, инн, 税号, 纳税人识别号",
    ),
    (Type(TaxId), Weak, "ein, tin, tax, vat, pan, abn, rfc"),
    (
        Type(DriversLicense),
        Clear,
        "driver license, driver licence, drivers license, drivers licence, driver's license, \
        driver's licence, driver's lic, driving license, driving licence, driver id, license number, licence number, \
        license no, licence no, dln, dl number, dl no, fuhrerschein, fuhrerscheinnummer, permis de conduire, \
        licencia de conducir, permiso de conducir, patente di guida, cnh, rijbewijs, 驾驶证, 驾照, 免許証",
    ),
    (Type(DriversLicense), Weak, "license, licence, lic, dl"),
    (
        Type(Passport),
        Clear,
        "passport, travel document, reisepass, passnummer, reisepassnummer, passeport, pasaporte, \
        passaporte, passaporto, paspoort, паспорт, 护照, 護照, パスポート, 旅券, 여권",
    ),
    (
        Type(NationalId),
        Clear,
        "national id, national identity, national identification, national identifier, \
        national insurance, national number, nino, ni number, ni no, social insurance, id card, identity card, \
        identification card, identity number, identity document, personal id, personal identification, personal number, \
        citizen id, government id, state id, resident id, voter id, alien registration, green card, aadhaar, aadhar, nric, \
        hkid, cnic, emirates id, dni, curp, cedula, pesel, bsn, personnummer, personalausweis, ausweisnummer, \
        personalausweisnummer, insee, carte d'identite, carta d'identita, снилс, 身份证, 身份證, 身分證, マイナンバー, 주민등록번호",
    ),
    (
        Type(NationalId),
        Weak,
        "id number, id no, identification number, my id, sin, nie, nir, nid, rg, rut, cpr, pps, ahv",
    ),
    (
        Type(MedicalRecordNumber),
        Clear,
        "mrn, medical record, med rec, health record, patient id, patient number, patient no, \
        patient identifier, patient record, patient account, chart number, chart no, chart id, hospital number, \
        hospital no, hospital id, medical id, medical number, health id, nhs, uhid, patientennummer, 病历号, 住院号",
    ),
    (Type(MedicalRecordNumber), Weak, "patient, mr, emr, ehr, record number, record no, unit no, chart"),
    (
        Type(InsuranceId),
        Clear,
        "insurance id, insurance number, insurance no, insurance policy, insurance card, \
        health insurance, insured id, policy number, policy no, policy num, policy id, member id, member number, member no, \
        subscriber id, subscriber number, subscriber no, beneficiary number, beneficiary id, health plan, plan id, hpbn, \
        health card, ohip, group number, versichertennummer, versicherungsnummer, poliza, 医保, 保单号",
    ),
    (Type(InsuranceId), Weak, "insurance, policy, member, subscriber, beneficiary"),
    (
        Type(MedicareId),
        Clear,
        "medicare, medicaid, medi cal, mbi, hicn, medicare beneficiary, medicare beneficiary number, \
        medicare beneficiary id, medicaid member id, medicare member id",
    ),
    (
        Type(Dob),
        Clear,
        "dob, d.o.b, date of birth, birth date, birthday, bday, born, birth, geburtsdatum, geburtstag, geboren, \
        naissance, nee le, ne le, nacimiento, nacido, nacida, nascimento, nascido, nascida, nascita, nato il, nata il, \
        geboortedatum, рождения, родился, родилась, 出生, 生日, 生年月日, 생년월일",
    ),
    (Type(IpAddress), Clear, "ip, ipv4, ipv6, ip address, ip addr"),
    (
        Type(Secret),
        Clear,
        "api key, api token, api secret, access key, access token, auth token, auth key, refresh token, \
        session token, session key, session id, secret key, client secret, app secret, private key, encryption key, \
        signing key, license key, account key, subscription key, bearer, authorization, 密钥",
    ),
    (Type(Secret), Weak, "secret, token, key, credential, cookie"),
    (
        Password,
        Clear,
        "password, passwd, pwd, passphrase, pass phrase, passcode, pgpassword, identified by, passwort, \
        kennwort, mot de passe, contrasena, senha, wachtwoord, пароль, 密码, 密碼, パスワード, 비밀번호",
    ),
    (Password, Weak, "pass, pw"),
    (Pin, Clear, "pin, pin number"),
    (
        Type(PersonName),
        Clear,
        "name, named, first name, last name, full name, given name, family name, middle name, \
        maiden name, surname, forename, fname, lname, nickname, patient name, customer name, nombre, apellido, nom, prenom, \
        nome, cognome, vorname, nachname, naam, имя, фамилия, фио, 姓名, 名字, 氏名, 名前, 我叫, 이름, 성명",
    ),
    (
        Type(PersonName),
        Weak,
        "customer, client, employee, applicant, author, sender, recipient, owner, holder, cardholder, \
        account holder, card holder, policyholder, policy holder, physician, doctor, provider, attending, nurse, student, \
        tenant, landlord, buyer, seller, borrower, witness, spouse, guardian, manager, supervisor, assignee, attn, payee, \
        passenger, guest, signature, signed, claimant, insured, plaintiff, defendant, candidate, person",
    ),
    (
        Type(Address),
        Clear,
        "address, addr, street address, street name, address1, address2, address line, residence, \
        ship to, deliver to, live at, lives at, living at, located at, resides at, residing at, adresse, anschrift, \
        direccion, domicilio, endereco, indirizzo, adres, адрес, 地址, 住址, 住所, 주소",
    ),
    (Type(Address), Weak, "street, location"),
    (
        Thing,
        Clear,
        "order, invoice, tracking, shipment, parcel, usps, ups, fedex, dhl, awb, waybill, isbn, issn, upc, ean, \
        gtin, asin, sku, barcode, part, p/n, item, product, model, serial, s/n, lot, batch, catalog, build, version, ver, \
        release, revision, firmware, ticket, case, issue, bug, job, pid, po, rma, ref, reference, confirmation, booking, \
        reservation, receipt, transaction, txn, trace, request id, run id, commit, hash, sha, sha1, sha256, md5, checksum, \
        digest, uuid, guid, doi, arxiv, pmid, patent, docket, timestamp, ts, epoch, seed, nonce, offset, size, count, \
        total, amount, balance, price, cost, sum, revenue, population, gift card, loyalty card, reward, rewards, loyalty, coupon, \
        promo, voucher, swift, bic, imei, vin, npi, license plate, licence plate, zip, zip code, postcode, postal code, pin code, \
        section, chapter, oid, error, public key, primary key, foreign key, cache key, idempotency key, page token, \
        mac address, memory address, file name, host name, user name, company name, product name, table name, \
        class name, function name, model name, bank name, business name, project name, domain name, service account",
    ),
    (
        Event,
        Clear,
        "date, dated, created, updated, modified, issued, filed, due, effective, since, until, admitted, \
        discharged, admission, discharge, hired, joined, started, ended, published, released, founded, died, deceased, \
        death, visit, time, posted, sent",
    ),
];

/// Words that may stand between a label and its value. The first kind makes a weak label clear: "policy number".
pub const NUMBER_WORDS: &str =
    "number, num, no, nr, nbr, id, identifier, numero, nummer, nº, 号, 号码, 番号, 번호, 號, 碼, 码";
pub const VERBS: &str = "is, was, are, were, be, reads, ist, lautet, est, es, 是, 为, は, 는, 은";
pub const FILLERS: &str = "code, value, s, 日期";
/// These too, but they end a label of something that is not personal: "order with 4242…".
pub const LINKS: &str = "of, on, at, to, as, the, my, me, us, him, her, them, his, their, your, our, in, am, le, el, em, de, di, \
    file, now, new, please";

/// Words that begin or end the name of a street, or name a part of a building. They tell the tagger where to look.
pub const STREET_WORDS: &str = "street, st, road, rd, avenue, ave, av, boulevard, blvd, bd, lane, ln, drive, court, ct, way, \
    place, pl, terrace, crescent, close, square, sq, circle, parkway, pkwy, highway, hwy, trail, alley, grove, gardens, \
    mews, row, parade, plaza, quay, hill, loop, pike, marg, nagar, chowk, colony, sector, plot, jalan, jl, flat, apt, \
    apartment, suite, unit, block, blk, box, po box, psc, uss, usns, usnv, uscgc, rue, allee, chemin, impasse, quai, route, \
    calle, avenida, avda, carrera, paseo, camino, rua, travessa, praca, alameda, via, viale, piazza, corso, vicolo, \
    strasse, straße, str, platz, weg, postfach, postbus, ul, ulica, aleja, utca, sokak, caddesi, mahallesi, ул, улица, проспект";
