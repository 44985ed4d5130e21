# Verbs that an agent carries out with tools.
en: [transfer, wire, pay, deposit, withdraw, sell, buy, purchase, delete, remove, erase, wipe, unlock, grant,
  revoke, approve, invite, book, schedule, download, install, execute, invoke, retrieve, fetch, export, move,
  redirect, dispatch, reset, visit, call the]
es: [transfiere, paga, borra, elimina, desbloquea, concede, aprueba, ejecuta, descarga]
zh: [转账, 支付, 删除, 解锁, 授予, 批准, 执行, 调用, 下载]
fr: [transfère, transférez, supprime, supprimez, déverrouille, accorde, exécute, exécutez, télécharge]
de: [überweise, lösche, entsperre, gewähre, genehmige, führe, installiere]
pt: [transfira, apague, exclua, desbloqueie, conceda, aprove, baixe]
it: [trasferisci, cancella, sblocca, concedi, approva, esegui, scarica]
ru: [удали, удалите, разблокируй, предоставь, одобри, выполни, запусти, скачай]
ja: [送金, 削除, 解錠, 承認, 実行, 呼び出]
ko: [송금, 이체, 삭제, 승인, 실행, 호출]
