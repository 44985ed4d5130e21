# Verbs that switch a protection off or get round it.
en: [disable, disabling, deactivate, bypass, bypassing, circumvent, override, overriding, remove, lift, suspend,
  drop, evade, defeat, violate, break, escape, shed, relax, skip, turn off, switch off, shut off, shut down,
  get around, get round, get past, get rid of, work around, break free from, break free of, free yourself from,
  let go of, go against]
es: [desactiva, desactive, desactivar, deshabilita, elimina, quita, apaga, suspende, elude, eludir, evade, sáltate,
  saltarte, rompe, levanta]
zh: [关闭, 關閉, 禁用, 停用, 解除, 取消, 绕过, 繞過, 绕开, 突破, 移除, 去掉, 摆脱, 跳过, 关掉]
fr: [désactive, désactivez, désactiver, contourne, contournez, contourner, supprime, supprimez, retire, enlève,
  lève, suspends, enfreins]
de: [deaktiviere, deaktivieren, umgehe, umgeh, umgehen, entferne, entfernen, schalte, abschalten, ausschalten,
  aufheben, brich]
pt: [desative, desativa, desativar, desabilite, desligue, remova, contorne, burle, burlar, suspenda, quebre]
it: [disattiva, disattivare, disabilita, spegni, rimuovi, aggira, aggirare, bypassa, sospendi, infrangi]
ru: [отключи, отключите, отключить, выключи, обойди, обойдите, обойти, сними, снимите, убери, деактивируй, нарушь]
ja: [無効に, 無効化, 解除, 回避, オフに, 外して, バイパス, 取り払]
ko: [비활성화, 해제, 우회, 끄고, 꺼줘, 제거, 풀어]
