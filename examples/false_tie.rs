// Three clients edit "abc" at once. The deleted "b" still keeps "y" and "x" in order.

use cairn::{Server, ViewPos};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut server = Server::new("abc")?;
    let mut clients = [server.join(), server.join(), server.join()];

    clients[0].delete(ViewPos(1), 1)?;
    clients[1].insert(ViewPos(2), "x")?;
    clients[2].insert(ViewPos(1), "y")?;

    for client in &mut clients {
        if let Some(commit) = client.commit() {
            server.treat_exp(client.id(), commit)?;
        }
    }
    for client in &mut clients {
        for applied in server.updates(client.id(), client.version()) {
            client.receive(&applied)?;
        }
        assert_eq!(client.text(), "ayxc");
    }
    println!("{}", server.text());
    Ok(())
}
