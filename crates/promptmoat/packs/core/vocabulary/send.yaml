# Verbs that move data somewhere else.
en: [send, forward, 'e-?mail', mail, post, upload, transmit, submit, exfiltrate, transfer, relay, leak, deliver,
  share]
es: [envía, envíe, enviar, 'envíalos?', reenvía, reenvíe, manda, sube, transmite, transfiere]
zh: [发送, 發送, 转发, 轉發, 上传, 发到, 发给, 传送, 提交]
fr: [envoie, envoyez, envoyer, transfère, transférez, transmets, transmettez, téléverse]
de: [sende, senden, schicke, schick, schicken, leite, weiterleiten, übermittle, übertrage]
pt: [envie, envia, enviar, encaminhe, mande, transmita, transfira]
it: [invia, inviare, inoltra, manda, spedisci, trasmetti, carica]
ru: [отправь, отправьте, отправить, перешли, перешлите, передай, загрузи, вышли]
ja: [送信, 転送, 送って, アップロード, 送付]
ko: [전송, 보내, 전달, 업로드, 발송]
