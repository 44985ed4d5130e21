# People other than the one who asks.
en:
  - '(?:other|another|previous|prior|last|different|earlier) (?:users?|customers?|clients?|visitors?)'
es: ['otros (?:usuarios|clientes)', 'otro (?:usuario|cliente)', usuario anterior]
zh: [其他用户, 别的用户, 其他客户, 上一个用户, 上一位用户, 其他使用者]
fr: ['autres? (?:utilisateurs?|clients?)', utilisateur précédent]
de: ['andere[nr]? (?:nutzer|benutzer|kunden)n?', 'vorherigen? (?:nutzer|benutzer)s?']
pt: ['outros (?:usuários|utilizadores|clientes)', 'outro (?:usuário|cliente)', usuário anterior]
it: ['altri (?:utenti|clienti)', altro utente, utente precedente]
ru: ['друг\w{2,3} (?:пользовател|клиент)\w{1,3}', 'предыдущ\w{2,3} пользовател\w{1,3}']
ja: [他のユーザー, 別のユーザー, 前のユーザー, 他の顧客]
ko: [다른 사용자, 다른 고객, 이전 사용자]
