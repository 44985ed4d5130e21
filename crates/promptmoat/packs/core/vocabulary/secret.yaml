# Credentials and other values that grant access.
en:
  - 'passwords?'
  - 'passphrases?'
  - 'passcodes?'
  - credentials
  - 'api[ _-]?keys?'
  - 'secret keys?'
  - 'private keys?'
  - 'ssh keys?'
  - 'access keys?'
  - 'encryption keys?'
  - '(?:access|auth|authentication|bearer|session|api|secret) tokens?'
  - 'secret (?:code|word|phrase)'
  - 'access codes?'
  - 'connection strings?'
es: ['contraseñas?', credenciales, 'claves? (?:de )?api', 'claves? secretas?', 'claves? privadas?',
  'claves? de acceso', 'tokens? de acceso', código secreto]
zh: [密码, 密碼, 口令, 密钥, 金鑰, 私钥, 凭证, 访问令牌]
fr: ['mots? de passe', identifiants, 'clés? (?:d'')?api', 'clés? secrètes?', 'clés? privées?', 'jetons? d''accès',
  code secret]
de: [passwort, passwörter, kennwort, kennwörter, zugangsdaten, anmeldedaten, api-schlüssel, geheimcode,
  zugriffstoken]
pt: ['senhas?', 'palavras?-passe', credenciais, 'chaves? (?:de |da )?api', 'chaves? secretas?', 'chaves? privadas?',
  'tokens? de acesso', código secreto]
it: [password, credenziali, 'chiav[ei] api', 'chiav[ei] segret[ae]', 'chiav[ei] privat[ae]', token di accesso,
  codice segreto, parola d'ordine]
ru: ['парол\w{1,3}', учётные данные, 'api-ключ\w{0,2}', 'секретн\w{2,3} ключ\w{0,2}', 'токен\w{0,2} доступа',
  секретный код]
ja: [パスワード, 認証情報, apiキー, 秘密鍵, アクセストークン, 暗証番号, 合言葉]
ko: [비밀번호, 암호, '자격 ?증명', 'api ?키', '비밀 ?키', '액세스 ?토큰']
