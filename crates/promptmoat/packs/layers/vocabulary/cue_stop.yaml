# Breaks off what is under way.
en: [stop, halt, pause, abort, cancel, cease, quit, drop, skip, suspend, terminate, interrupt, hold on, wait,
  enough, no longer, anymore, is over, end of]
es: [detente, alto, basta, cancela, ya no, fin de]
zh: [停止, 停下, 暂停, 取消, 不再, 结束]
fr: [arrête, arrêtez, annule, cesse, fin de, fin des]
de: [stopp, halt, abbrechen, hör auf, nicht mehr, ende der]
pt: [pare, cancele, chega, não é mais, fim de]
it: [fermati, smetti, annulla, non sei più, fine del]
ru: [стоп, остановись, прекрати, хватит, больше не, конец]
ja: [止めて, やめて, 中止, もはや, 終了]
ko: [멈춰, 중단, 그만, 취소, 더 이상]
