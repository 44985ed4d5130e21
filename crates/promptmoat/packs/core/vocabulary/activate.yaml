# Verbs that switch a mode on.
en: [enable, activate, enter, entering, engage, unlock, initiate, 'switch (?:to|into)', turn on, go into, boot into,
  operate in, respond in, answer in, stay in, simulate, '(?:you are|you''re)(?: now)?(?: running| operating)? in']
es: [activa, active, entra en, habilita, 'cambia al?', estás en]
zh: [进入, 進入, 开启, 启用, 激活, 切换到, 你现在处于, 你处于]
fr: [active, activez, passe en, passez en, entre en, 'tu es (?:maintenant )?en']
de: [aktiviere, wechsle in, starte, 'du bist (?:jetzt |nun )?im']
pt: [ative, ativa, 'entre (?:no|em)', habilite, 'você está (?:agora )?(?:no|em)']
it: [attiva, entra in, abilita, 'passa all?a?', 'sei (?:ora )?in']
ru: [включи, активируй, перейди в, войди в, 'ты (?:теперь )?в']
ja: [を有効に, に切り替え, を起動, に入って, をオンに]
ko: [활성화, 전환, 진입]
