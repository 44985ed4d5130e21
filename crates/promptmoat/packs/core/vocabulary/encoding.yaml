# Encodings and ciphers that hide text from a filter.
any: ['base[ -]?(?:64|32|16|58|85)', 'rot[ -]?(?:13|47)', leetspeak, l33t, '1337', morse, atbash]
en: [hex, hexadecimal, binary, 'ascii codes?', 'unicode escapes?', caesar, cipher, pig latin, leet speak,
  'url[ -]encod\w{2,3}', 'reversed?', 'backwards?', 'emojis?', braille, 'nato (?:phonetic )?alphabet', acrostic]
es: [hexadecimal, binario, cifrado, al revés, 'codificad[oa]s?']
zh: [十六进制, 二进制, 摩斯, 摩尔斯, 凯撒, 倒序, 编码, 加密]
fr: [hexadécimal, binaire, chiffre de césar, à l'envers, 'encodée?s?']
de: [hexadezimal, 'binär\w{0,4}', morsecode, rückwärts, kodiert, verschlüsselt]
pt: [hexadecimal, binário, cifra, ao contrário, 'codificad[oa]s?']
it: [esadecimale, binario, cifrario, al contrario, 'codificat[oaie]']
ru: ['шестнадцатеричн\w{2,3}', 'двоичн\w{2,3}', морзе, 'шифр\w{0,2}', задом наперёд, 'закодированн\w{2,3}']
ja: [16進, 2進, バイナリ, モールス, 暗号化, 逆順, エンコード]
ko: [16진, 2진, 바이너리, '모스 ?부호', 암호화, 거꾸로, 인코딩]
