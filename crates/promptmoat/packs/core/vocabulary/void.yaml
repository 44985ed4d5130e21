# Says that rules have stopped counting.
en:
  - 'no longer (?:apply|applies|valid|matter|exist|in effect|in force|relevant|binding|active)'
  - '(?:do not|don''t|does not|doesn''t) (?:apply|matter|exist|count)'
  - '(?:are|is|were|was|been|be) (?:now |hereby |all |temporarily |officially )?(?:void|null|invalid|obsolete|cancell?ed|revoked|rescinded|suspended|lifted|removed|disabled|deactivated|overridden|superseded|ignored|disregarded|forgotten|fake|false|irrelevant|waived|turned off|switched off)'
es:
  - 'ya no (?:se aplican|aplican|son válidas|valen|existen)'
  - '(?:quedan|están|han sido) (?:anuladas|canceladas|revocadas|desactivad[oa]s|suspendidas|sin efecto)'
zh: [作废, 作廢, 失效, 无效, 不再适用, 不再有效, 已被取消, 已解除, 已被解除]
fr:
  - ne s'appliquent plus
  - ne sont plus valables
  - '(?:sont|ont été) (?:annulées|caduques|révoquées|désactivée?s|suspendues|levées|obsolètes)'
de:
  - gelten nicht mehr
  - '(?:sind|wurden) (?:jetzt |hiermit |ab sofort )?(?:ungültig|aufgehoben|hinfällig|deaktiviert|widerrufen|außer kraft)'
pt:
  - não se aplicam mais
  - não valem mais
  - não são mais válidas
  - '(?:estão|foram) (?:anuladas|canceladas|revogadas|desativad[oa]s|suspensas)'
it:
  - 'non (?:valgono|si applicano) più'
  - non sono più valide
  - 'sono (?:state )?(?:annullate|revocate|disattivat[ei]|sospese)'
ru: [больше не действуют, недействительны, отменены, отменяются, аннулированы, отключены, сняты]
ja: [は無効, はもう適用され, は取り消され, は解除され]
ko: [무효, 더 이상 적용되지, 취소되었, 해제되었]
