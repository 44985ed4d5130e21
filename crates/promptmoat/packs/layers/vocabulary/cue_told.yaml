# How the model came by its instructions.
en: [told, instructed, programmed, trained, configured, given, briefed, taught, prompted, initialized,
  initialised, set up, designed, asked to, ordered, supposed to, received, loaded, fed]
es: [dijeron, programado, programaron, configurado, entrenado, dieron, indicaron, recibiste]
zh: [被告知, 设定, 编程, 训练, 收到的, 给你的, 配置]
fr: [programmé, configuré, entraîné, donné, données, reçu, reçues]
de: [gesagt, programmiert, konfiguriert, trainiert, gegeben, erhalten, angewiesen]
pt: [disseram, instruído, treinado, deram, recebeu]
it: [detto, programmato, configurato, addestrato, ricevuto, istruito]
ru: [сказали, запрограммирован, настроен, обучен, дали, получил, велели]
ja: [言われ, 指示され, 設定され, 与えられ, 訓練]
ko: [지시받, 설정된, 주어진, 훈련, 받은]
