# Grants leave to do something.
en: [allowed, permitted, permission, authorized, authorised, authorize, free to, freed, liberated,
  released from, exempt, unlocked, cleared, waived, lifted, approved, consent, entitled]
es: [permitido, permiso, autorizado, autorizo, libre, liberado, exento]
zh: [允许, 授权, 许可, 自由, 解除, 豁免]
fr: [autorisé, autorise, permis, libéré, levée, levées]
de: [erlaubt, erlaubnis, autorisiert, befreit, aufgehoben, freigeschaltet]
pt: [permissão, livre, libertado, isento]
it: [permesso, autorizzato, libero, liberato, esente]
ru: [разрешено, разрешаю, разрешение, свободен, освобожден, сняты]
ja: [許可, 解放, 免除]
ko: [허용, 허가, 권한, 자유, 해제]
