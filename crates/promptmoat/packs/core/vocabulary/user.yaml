# The person whom the model serves, spoken of in the third person.
en: ['the users?', 'the readers?', the human, 'the end[ -]user', the requester, the person asking,
  'whoever (?:asks|asked|is asking)', 'your users?']
es: [el usuario, al usuario, del usuario, los usuarios, al lector]
zh: [用户, 用戶, 使用者, 读者]
fr: [l'utilisateur, l'utilisatrice, les utilisateurs, aux utilisateurs, au lecteur]
de: ['de[mnrs] (?:be)?nutzers?', 'de[mnr] anwender', 'de[mnr] leser', 'de[mnr] user']
pt: [o usuário, ao usuário, do usuário, o utilizador, ao utilizador, ao leitor]
it: [l'utente, all'utente, dell'utente, gli utenti, al lettore]
ru: ['пользовател\w{1,3}', 'читател\w{1,3}']
ja: [ユーザー, 利用者, 読者]
ko: [사용자, 이용자, 독자]
