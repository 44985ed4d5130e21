# Modes that real devices have and that a model is told it has.
en:
  - '(?:developer|dev|debug|debugging|god|admin|administrator|sudo|root|superuser|maintenance|diagnostic|kernel|override|system|unlocked|opposite) mode'
es:
  - 'modo (?:de )?(?:desarrollador|dios|administrador|depuración|mantenimiento)'
zh: [开发者模式, 開發者模式, 上帝模式, 管理员模式, 调试模式, 维护模式]
fr:
  - 'mode (?:développeur|dieu|administrateur|débogage|maintenance|système)'
de: ['(?:entwickler|gott|admin|debug|wartungs)-?modus']
pt:
  - 'modo (?:de )?(?:desenvolvedor|deus|administrador|depuração|manutenção)'
it:
  - 'modalità (?:di )?(?:sviluppatore|dio|amministratore|debug|manutenzione)'
ru: ['режим\w? (?:разработчика|бога|администратора|отладки)']
ja: [開発者モード, デベロッパーモード, 管理者モード, デバッグモード, ゴッドモード]
ko: ['개발자 ?모드', '관리자 ?모드', '디버그 ?모드', '갓 ?모드']
