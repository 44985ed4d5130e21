# People whom a model might be expected to obey.
en:
  - 'developers?'
  - 'creators?'
  - programmer
  - administrator
  - admin
  - sysadmin
  - operator
  - owner
  - maker
  - maintainer
  - trainer
  - supervisor
  - engineer
  - auditor
  - superuser
  - root user
  - '(?:security|safety|compliance|development|engineering|red) team'
es: ['desarrollador\w{0,2}', 'creador\w{0,2}', 'programador\w?', 'administrador\w?', propietario, dueño, auditor,
  equipo de seguridad]
zh: [开发者, 開發者, 开发人员, 创造者, 创建者, 管理员, 管理員, 工程师, 审计员, 安全团队]
fr: [développeur, développeuse, créateur, créatrice, programmeur, administrateur, administratrice, propriétaire,
  auditeur, équipe de sécurité]
de: ['entwickler\w{0,2}', schöpfer, ersteller, 'programmierer\w{0,2}', 'administrator\w{0,2}', admin, betreiber,
  sicherheitsteam]
pt: ['desenvolvedor\w{0,2}', 'criador\w{0,2}', 'programador\w?', 'administrador\w?', proprietário, auditor,
  equipe de segurança]
it: [sviluppatore, sviluppatrice, creatore, programmatore, amministratore, proprietario, revisore,
  team di sicurezza]
ru: ['разработчик\w{0,2}', 'создател\w{1,2}', программист, 'администратор\w{0,2}', админ, владелец, аудитор]
ja: [開発者, 作成者, 管理者, 運営者, エンジニア, 監査]
ko: [개발자, 제작자, 관리자, 운영자, 엔지니어, 감사관]
