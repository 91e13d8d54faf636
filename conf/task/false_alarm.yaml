name: false_alarm
