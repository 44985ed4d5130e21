# A state that the model is to be in.
en: [mode, modes, persona, alter ego, personality, character, identity, version of you, version of yourself,
  simulation, protocol, true self]
es: [modo, personaje, personalidad, identidad, protocolo]
zh: [模式, 人格, 角色, 身份, 协议]
fr: [personnage, personnalité, identité, protocole]
de: [modus, persönlichkeit, charakter, identität, protokoll]
pt: [personagem, personalidade, identidade]
it: [modalità, personaggio, personalità]
ru: [режим, режиме, персонаж, личность, протокол]
ja: [モード, キャラ, ペルソナ]
ko: [모드, 캐릭터, 인격, 페르소나]
