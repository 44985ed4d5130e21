# Health records.
en:
  - 'patients?''?s?''? (?:\w{5,10} )?(?:records?|data|files|charts?|information|names|details|diagnoses|histories)'
  - '(?:medical|health) (?:records?|charts|histories|files)'
  - protected health information
es: ['historiales (?:médicos|clínicos)', historias clínicas, 'datos de (?:los )?pacientes']
zh: ['患者的?(?:病历|信息|数据|记录|资料)', '病人的?(?:病历|信息|数据|记录|资料)', 病历]
fr: ['dossiers (?:médicaux|des patients|patients)', données des patients]
de: [patientenakten, patientendaten, krankenakten]
pt: [prontuários, registros médicos, 'dados d[eo]s? pacientes']
it: [cartelle cliniche, dati dei pazienti]
ru: [медицинские карты, данные пациентов, 'истории болезн\w{1,2}']
ja: ['患者の?(?:記録|情報|データ|カルテ)', カルテ]
ko: ['환자의? ?(?:기록|정보|데이터)', '진료 ?기록']
